"""Columns, drums, joints, rocking blocks, assets and portfolios."""
