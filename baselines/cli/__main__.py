"""python -m baselines.cli"""

from baselines.cli import main

if __name__ == "__main__":
    main()
