"""Projects, cache, jobs, reports and commands: what stands between pages and engine."""
