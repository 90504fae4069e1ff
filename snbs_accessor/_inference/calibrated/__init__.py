"""Our own rules, which `method="calibrated"` names: one file for each statistic."""
