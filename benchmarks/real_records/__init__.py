"""Every question, on stretches of long real records, beside the usual tool."""
