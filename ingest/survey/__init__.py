"""The SECM survey: hauls, vessels, catch indices and survey temperature."""
