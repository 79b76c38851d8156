id: multirate_cic_interpolator
label: CIC Interpolator
category: '[Multirate]/IIR and CIC'
flags: [python]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [cc, ff]
    option_labels: [Complex, Float]
    option_attributes:
        io: [complex, float]
        words: [sc16, short]
        name: [cs16, s16]
    hide: part
-   id: integers
    label: 16-bit Input
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: interpolation
    label: Interpolation
    dtype: int
    default: '8'
-   id: order
    label: Order
    dtype: int
    default: '4'
-   id: differential_delay
    label: Differential Delay
    dtype: int
    default: '1'
    hide: part
-   id: compensate
    label: Compensate Droop
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: fractional_bw
    label: Fractional BW
    dtype: real
    default: '0.25'
    hide: ${ 'none' if compensate else 'all' }
-   id: ripple
    label: Ripple (dB)
    dtype: real
    default: '0.1'
    hide: ${ 'part' if compensate else 'all' }
-   id: fir_factor
    label: FIR Factor
    dtype: int
    default: '1'
    hide: ${ 'part' if compensate else 'all' }
-   id: flush
    label: Flush Tail
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: part

inputs:
-   domain: stream
    dtype: ${ type.words if integers else type.io }

outputs:
-   domain: stream
    dtype: ${ type.io }

asserts:
- ${ 1 <= interpolation <= 2**24 }
- ${ 1 <= order <= 12 }
- ${ 1 <= differential_delay <= 8 }
- ${ 0 < fractional_bw < 0.5 }
- ${ ripple > 0 }
- ${ not compensate or interpolation % fir_factor == 0 }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.cic_interpolator_${type}(
            ${interpolation}, ${order}, ${differential_delay}, ${compensate}, ${fractional_bw}, None, ${ripple}, (${fir_factor}) if ${compensate} else 1,
            in_format='${type.name}' if ${integers} else None, flush=${flush}, length_tag=${length_tag})
    callbacks:
    - set_specification(${interpolation}, ${order}, ${differential_delay}, ${compensate}, ${fractional_bw}, None, ${ripple}, (${fir_factor}) if ${compensate} else 1)

documentation: |-
    Raises the sample rate with a cascaded integrator-comb filter of gain 1. It never drifts, whatever the DC offset.

    16-bit Input: take shorts, with a full scale of 32768, and sum them exactly.
    Interpolation: any whole number.
    Order: the number of moving averages.
    Differential Delay: each average is this many samples of the lower rate long.
    Compensate Droop: flatten the passband with a FIR filter at the low rate.
    Fractional BW: the edge of that passband over the lower rate.
    Ripple: peak to peak in that passband.
    FIR Factor: the part of the interpolation that the FIR filter does, which deepens the stopband.
    Flush Tail: at the end of a finite stream, also give the filter's tail.
    Length Tag: the key of the tags that give the lengths of packets. If it is set, each packet is converted by itself, with its tail, and gets its new length.

    The design can change while running. Tags follow their signal through the delay, and rx_rate and rx_time are corrected.

file_format: 1
