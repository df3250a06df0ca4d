"""The whole turbine: components that wear apart, and share the visits of a crew and a crane."""
