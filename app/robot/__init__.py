"""A robot to teach. `world` and `mind` use only the public API, and are the worked example for a real one."""
