package dev.berth.internal.chain

import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.event.ObservedCall
import dev.berth.message.Request
import dev.berth.message.StreamedResponse

/** Shows each attempt to the call's observers. Without any, it is a tail call that allocates nothing. */
internal class Observing(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val observed = call.observed ?: return next.send(call, request)
        return sendObserved(call, request, observed)
    }

    private suspend fun sendObserved(call: Call, request: Request, observed: ObservedCall): StreamedResponse {
        val attempt = observed.beginAttempt(request)
        try {
            return next.send(call, attempt.request)
        } catch (failure: Throwable) {
            observed.failed(attempt, failure)
            throw failure
        }
    }
}
