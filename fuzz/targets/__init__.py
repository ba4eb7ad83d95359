"""One module a target, found by its name. It has:

- `seeds()`, which gives sound inputs as bytes;
- `run(data)`, which may raise `StemwiseError` and nothing else;
- optionally `WORDS`, the keywords that mutations insert.
"""
