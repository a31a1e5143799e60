"""Agreement with a reference: kappa, ROC and event matching."""
