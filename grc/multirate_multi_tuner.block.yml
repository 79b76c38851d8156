id: multirate_multi_tuner
label: Multi Tuner
category: '[Multirate]/Channels'
flags: [python]

parameters:
-   id: in_rate
    label: Input Rate (Hz)
    dtype: real
    default: '2.4e6'
-   id: channels
    label: Channels
    dtype: raw
    default: '[(0, 48e3), (300e3, 12.5e3)]'
-   id: attenuation
    label: Attenuation (dB)
    dtype: real
    default: '80'
    hide: part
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

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: freq
    optional: true

outputs:
-   domain: stream
    dtype: complex
    label: channel
    multiplicity: ${ min(len(channels), 1024) }

asserts:
- ${ in_rate > 0 }
- ${ 'Channels must list 1 to 1024 of (center, out_rate)' and 1 <= len(channels) <= 1024 and all(len(channel) in (2, 3) and channel[1] > 0 for channel in channels) }
- ${ max(abs(channel[0]) for channel in channels) <= in_rate / 2 }
- ${ 0 < attenuation <= 140 }
- ${ ripple > 0 }

templates:
    imports: from gnuradio import multirate
    make: |-
        multirate.multi_tuner_cc(${in_rate}, (${channels}), attenuation=${attenuation}, ripple=${ripple}, flush=${flush})
    callbacks:
    - set_channels((${channels}))

documentation: |-
    Brings many channels down to 0 Hz, each from any frequency and to its own rate. They share the wideband work, so one more costs little.

    Input Rate: the sample rate of the wideband stream.
    Channels: for each output, (centre, output rate) or (centre, output rate, passband), in Hz. The passband is by default 0.4 of the output rate.
    Attenuation: of all that would alias into a passband.
    Ripple: peak to peak in a passband.
    Flush Tail: at the end of a finite stream, also give the filter's tail.

    The centres can change while running, also by a pair (output, centre) on the "freq" port, with a continuous phase. rx_freq, rx_rate and rx_time are corrected for each output.

file_format: 1
