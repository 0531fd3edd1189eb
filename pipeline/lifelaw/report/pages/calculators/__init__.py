"""What single calculators add to the common page of `pages/answers.py`."""
