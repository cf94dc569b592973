package dev.berth.internal.engine

import dev.berth.message.Request
import dev.berth.message.StreamedResponse

/** One stage of the chain that a request passes on its way to the [NetworkLink]. */
internal fun interface Link {
    suspend fun send(call: Call, request: Request): StreamedResponse
}
