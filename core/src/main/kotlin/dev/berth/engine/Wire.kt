package dev.berth.engine

import dev.berth.message.Request
import dev.berth.message.StreamedResponse

/** The end of the chain. */
internal object Wire : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val route = call.routeOf(request)
        val attempt = call.takeReserved(request, route) ?: call.newAttempt(request, route).apply { connect() }
        return attempt.readHeaders(request)
    }
}
