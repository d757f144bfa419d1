"""Controls and chart pieces that several pages share."""
