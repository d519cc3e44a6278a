"""Our own formats. Each has a version, and every version stays readable."""
