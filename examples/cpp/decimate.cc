// Averages a ramp in pairs: once in a flowgraph, and once on an array.

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/multirate/fir.h>
#include <gnuradio/multirate/stream.h>
#include <gnuradio/top_block.h>

#include <iostream>

namespace {

void print(const std::vector<float>& samples)
{
    for (const float sample : samples) {
        std::cout << sample << ' ';
    }
    std::cout << '\n';
}

} // namespace

int main()
{
    const std::vector<float> ramp{ 0, 2, 4, 6, 8, 10, 12 };
    const std::vector<float> taps{ 0.5F, 0.5F };

    const auto graph = gr::make_top_block("decimate");
    const auto decimator = gr::multirate::fir_decimator_fff::make(2, taps);
    const auto sink = gr::blocks::vector_sink_f::make();
    graph->connect(gr::blocks::vector_source_f::make(ramp), 0, decimator, 0);
    graph->connect(decimator, 0, sink, 0);
    graph->run();
    print(sink->data());

    gr::multirate::stream<float> stream({ gr::multirate::fir_spec(taps, 1, 2) });
    std::vector<float> output(stream.outputs_for(ramp.size()));
    stream.process(ramp.data(), ramp.size(), output.data());
    print(output);
}
