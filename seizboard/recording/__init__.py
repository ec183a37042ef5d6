"""The data model: channels, montages, events and filtered streams. It opens no file."""
