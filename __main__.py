from pinkcast.cli import main

main(prog_name="pinkcast")
