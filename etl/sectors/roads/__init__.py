"""From stored road links to a network, and from a network to a release's annual road emissions."""
