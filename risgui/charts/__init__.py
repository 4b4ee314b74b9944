"""What a chart is, apart from what draws it; and drawing it for print."""
