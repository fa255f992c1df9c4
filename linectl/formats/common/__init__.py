"""What the formats share: files, encodings, cells, sheets and warnings."""
