"""Records of machines that are repaired and fail again."""
