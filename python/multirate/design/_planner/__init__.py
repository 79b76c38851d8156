"""The planner: two rates and a quality in, the cheapest verified `Plan` out.

`stage_kinds` holds the stages on offer, `candidates` searches for chains of them by estimated cost,
and `planner` designs and verifies the best. docs/planner.md follows one conversion through them.
`tuner` chooses the filter banks and plans of downconverters.

It may import `_multistage`, `_farrow_design`, `_banks`, `_fir_design`, `_iir_design`,
`_cic_design`, `_plans`, `_verification`, `_stages` and `_base`.
"""
