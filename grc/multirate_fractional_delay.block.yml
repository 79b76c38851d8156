id: multirate_fractional_delay
label: Fractional Delay
category: '[Multirate]'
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
-   id: delay
    label: Delay (samples)
    dtype: real
    default: '0.5'
-   id: max_delay
    label: Max Delay (samples)
    dtype: int
    default: '1024'
    hide: part
-   id: fractional_bw
    label: Fractional BW
    dtype: real
    default: '0.4'
-   id: attenuation
    label: Attenuation (dB)
    dtype: real
    default: '80'
-   id: ripple
    label: Ripple (dB)
    dtype: real
    default: '0.1'
    hide: part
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
    dtype: ${ type.io }
-   domain: message
    id: delay
    optional: true

outputs:
-   domain: stream
    dtype: ${ type.io }

asserts:
- ${ 0 <= delay <= max_delay <= 2**22 }
- ${ 0 < fractional_bw < 0.5 }
- ${ 0 < attenuation <= 140 }
- ${ ripple > 0 }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.fractional_delay_${type}(
            ${delay}, fractional_bw=${fractional_bw}, attenuation=${attenuation}, ripple=${ripple},
            max_delay=${max_delay}, flush=${flush}, length_tag=${length_tag})
    callbacks:
    - set_delay(${delay})

documentation: |-
    Delays the signal by exactly so many samples, which need not be a whole number. The filter adds no delay of its own.

    Delay: it can change while running, also by a number on the "delay" port. The rest cannot.
    Max Delay: the longest that it may be set to.
    Fractional BW: the highest frequency that is delayed exactly, over the sample rate.
    Attenuation: how far the error is below the signal.
    Ripple: peak to peak up to that frequency.
    Flush Tail: at the end of a finite stream, also give the filter's tail.
    Length Tag: the key of the tags that give the lengths of packets. If it is set, each packet is converted by itself, with its tail, and gets its new length.

    Tags follow their signal.

file_format: 1
