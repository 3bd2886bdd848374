"""`python -m kdecop_app` is the `kdecop` command."""

from kdecop_app.cli import main

main()
