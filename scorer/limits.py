"""The limits of what is read, all well above real use. Past one, input is refused at once."""

MAX_DURATION_S = 14 * 24 * 3600  # of a recording, gaps included
MAX_CHANNELS = 1024
MAX_RATE_HZ = 50_000  # of a channel that is used; a snore microphone may be faster
MAX_RECORD_BYTES = 256 * 2**20  # of one EDF data record
MAX_RECORDS = 20_000_000
MAX_LOADED_SAMPLES = 250_000_000  # of all channels, where a format must be loaded whole
MAX_GAPS = 100_000
MAX_ANNOTATIONS = 1_000_000
MAX_TEXT_BYTES = 32 * 2**20  # of a hypnogram, manifest, BIS series or profile
MAX_TABLE_ROWS = 500_000
MAX_XML_DEPTH = 32
MAX_XML_ELEMENTS = 1_000_000
