"""Makes everything in assets/. Run as: python -m wordtutor.fitting SPEECH"""
