"""The application: it reads a project, hands each stage what it needs, and presents the results."""
