"""The full-model verifier. It shares no code with the fast model, nor with its tables of the sky."""
