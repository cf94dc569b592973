package dev.berth.internal.engine

import dev.berth.coding.Decoder
import dev.berth.internal.coding.DecodedSource
import dev.berth.message.StreamedResponse

/** [response] with its body passed through each of [decoders] in turn. They are closed when this call ends. */
internal fun Call.decoded(response: StreamedResponse, decoders: List<() -> Decoder>): StreamedResponse {
    val source = decoders.fold(response.body.source) { encoded, decoder ->
        DecodedSource(encoded, response, ::interruption, decoder)
    }
    own(source)
    return StreamedResponse(response, source)
}
