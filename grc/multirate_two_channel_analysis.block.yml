id: multirate_two_channel_analysis
label: Two-Channel Analysis
category: '[Multirate]/Filter Banks'
flags: [python]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [cc, ff]
    option_labels: [Complex, Float]
    option_attributes:
        io: [complex, float]
    hide: part
-   id: bank
    label: Bank
    dtype: raw
    default: 'multirate.design.orthogonal_bank()'
-   id: flush
    label: Flush Tail
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: stream
    dtype: ${ type.io }

outputs:
-   domain: stream
    dtype: ${ type.io }
    label: band
    multiplicity: 2

asserts:
- ${ hasattr(bank, 'aliasing') }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.two_channel_analysis_${type}(${bank}, flush=${flush})

documentation: |-
    Splits the input into a low and a high band, each at half the rate. Port 0 is the lowest band.

    Bank: the id of a Filter Bank variable, or a bank from multirate.design. Analysis and synthesis need the same one.
    Flush Tail: at the end of a finite stream, also give the filter's tail.

    Each tag comes out on every band, with that band's rx_rate.

file_format: 1
