package dev.berth.engine

import dev.berth.message.Request
import dev.berth.message.StreamedResponse

/** One stage of the chain that a request passes on its way to the [Wire]. */
internal fun interface Link {
    suspend fun send(call: Call, request: Request): StreamedResponse
}
