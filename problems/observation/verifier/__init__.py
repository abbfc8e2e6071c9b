"""The verifier. It shares no code with the detector, the scheduler or the tables of the sky."""
