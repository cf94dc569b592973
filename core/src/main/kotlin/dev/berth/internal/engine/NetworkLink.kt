package dev.berth.internal.engine

import dev.berth.internal.coding.TransferCodings
import dev.berth.message.Request
import dev.berth.message.StreamedResponse

/** The end of the chain. */
internal object NetworkLink : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val attempt = call.connect(request)
        val completed = call.onLoopback?.takeIf { attempt.isOnLoopback }?.invoke(request) ?: request
        val response = attempt.readHeaders(completed)
        val mayBeCompressed = "Transfer-Encoding" in response.headers && response.body.length == null
        return if (mayBeCompressed) withoutTransferCodings(call, response) else response
    }

    /** Unlike a content coding, these belong to this hop alone, so they are undone whatever `decompress` says. */
    private fun withoutTransferCodings(call: Call, response: StreamedResponse): StreamedResponse {
        val decoders = TransferCodings(response.headers).compressions
        return if (decoders.isEmpty()) response else call.decoded(response, decoders)
    }
}
