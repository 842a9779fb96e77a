"""Drawing: HTML, PDF, maps and charts."""
