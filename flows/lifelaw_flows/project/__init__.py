"""A project as its owner describes it: `lifelaw.toml`, its schedules, its secrets and its raw files."""
