package dev.berth.internal.engine

import dev.berth.event.CallEvent
import dev.berth.internal.http.Resend
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.StreamedResponse

/**
 * The resend rule. A request with a replayable body goes out again if the server provably did not act on it; or
 * once, on a new connection, if it is safe to repeat and a reused connection died before the first byte of its answer.
 * A demand for HTTP/1.1 (RFC 9113 §7) counts as such a death, and the resend meets it. So does the loss of a new
 * connection where balancing has another instance.
 */
internal class Resending(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        var resends = 0
        var mayHaveBeenSeen = false
        call.lostConnection = null
        while (true) {
            // The calls of a lost multiplexed connection share its successor.
            val wantsNewConnection =
                (mayHaveBeenSeen && call.lostConnection == null) || resends > RESENDS_ON_ANY_CONNECTION
            try {
                return next.send(call, if (wantsNewConnection) request.with { freshConnection = true } else request)
            } catch (failure: HttpException) {
                val isAllowed = allows(failure.resend, request, resends, mayHaveBeenSeen)
                // A network interceptor may let another call's failure through; that says nothing about this one.
                val attempt = call.latest?.takeIf { it.failure === failure }
                if (attempt == null || !isAllowed || !request.isReplayable) throw failure
                mayHaveBeenSeen = mayHaveBeenSeen || failure.resend == Resend.IF_IDEMPOTENT
                if (mayHaveBeenSeen && attempt.instance == null) call.lostConnection = attempt.multiplexedConnection
                resends++
                attempt.reporter.report(CallEvent.Type.RESENDING, error = failure) { failure.message.orEmpty() }
            }
        }
    }

    private fun allows(resend: Resend, request: Request, resends: Int, mayHaveBeenSeen: Boolean) = when (resend) {
        Resend.UNPROCESSED -> resends < MAX_RESENDS
        Resend.IF_IDEMPOTENT -> request.isSafeToRepeat && !mayHaveBeenSeen
        Resend.NEVER -> false
    }

    private companion object {
        const val RESENDS_ON_ANY_CONNECTION = 4
        const val MAX_RESENDS = 8
    }
}
