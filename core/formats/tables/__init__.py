"""The forgiving table reader under every table input, and the table writer."""
