"""The knowledge base, the rule language, the patient profile and the experta engine."""
