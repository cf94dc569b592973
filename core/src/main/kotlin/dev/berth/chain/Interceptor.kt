package dev.berth.chain

import dev.berth.internal.body.ProvidedSource
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.supervised
import dev.berth.internal.threads.inCallersContext
import dev.berth.internal.threads.onEngine
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext

/** Sees, changes, repeats or answers requests. It runs under the call's timeout; what it throws reaches the caller. */
public fun interface Interceptor {
    /** Answers [request], usually with what [Chain.proceed] returns. */
    public suspend fun intercept(request: Request, chain: Chain): StreamedResponse

    /** The rest of the way to the server. */
    public fun interface Chain {
        /** Sends [request] on. Proceeding again releases the earlier response, so read what you need of it first. */
        public suspend fun proceed(request: Request): StreamedResponse
    }
}

/** Runs a client's own [interceptors], first to last, before [next]. */
internal fun intercepted(interceptors: List<Interceptor>, next: Link): Link {
    if (interceptors.isEmpty()) return next
    val backToEngine = Link { call, request -> call.threads.onEngine { next.send(call, request) } }
    val first = interceptors.foldRight(backToEngine) { interceptor, rest ->
        Link { call, request ->
            val response = interceptor.intercept(request) { rest.send(call, call.adopt(it)) }
            if (response.body.source is ProvidedSource) call.supervised(response) else response
        }
    }
    return Link { call: Call, request ->
        try {
            call.releasingOnCancellation(currentCoroutineContext()[Job]).use {
                call.withinDeadline { inCallersContext { first.send(call, request) } }
            }
        } catch (failure: Throwable) {
            call.latest?.head?.transfer?.refusal?.keepExplanation()
            throw failure
        }
    }
}
