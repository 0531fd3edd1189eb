"""What a report leads with: each module finds one family of findings, and `ranking.py` puts them in order."""
