package dev.berth.internal.chain

import dev.berth.event.CallEvent
import dev.berth.internal.auth.AuthWaits
import dev.berth.internal.auth.basicCredentials
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.http.Fault
import dev.berth.internal.time.Clock
import dev.berth.internal.time.after
import dev.berth.message.Auth
import dev.berth.message.BearerAuth
import dev.berth.message.ClientCredentials
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Deferred

/** Shows each hop the credentials of its own origin, and answers a 401 where they can (RFC 9110 §11.6). */
internal class Authenticating(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val auth = authFor(request) ?: return next.send(call, request)
        return sendWith(auth, call, request)
    }

    private suspend fun sendWith(auth: Auth, call: Call, request: Request): StreamedResponse {
        var history = emptyList<ResponseHead>()
        var current = auth
        while (true) {
            val credentials = current.credentialsFor(request, CallWaits(call))
            val authorized = credentials?.let { request.plus(Headers(listOf("Authorization", it.header))) } ?: request
            val response = next.send(call, authorized)
            if (response.status != 401) return response.after(history).also(auth::accepted)
            val better = auth.refused(response, credentials, isFirstTry = history.isEmpty())
            val mayResend = request.isReplayable && call.style != CallStyle.STEPWISE && history.size < MAX_FOLLOW_UPS
            if (better == null || !mayResend) return response.after(history)
            current = better
            // Before any token is fetched, so that no slot is held meanwhile.
            response.body.source.discard()
            history = history + ResponseHead(response)
            call.reporter.report(CallEvent.Type.AUTHENTICATING, response) { response.statusLine }
        }
    }

    private class CallWaits(private val call: Call) : AuthWaits {
        override val scope: CoroutineScope get() = call.threads.workerScope
        override val clock: Clock get() = call.clock

        override suspend fun send(request: Request): Response = call.client.send(request)

        override suspend fun <T> await(outcome: Deferred<Result<T>>): T {
            call.withinDeadline(outcome::join)
            // It is cancelled if it ran in another client that shares these credentials, and that was closed.
            return runCatching { outcome.await().getOrThrow() }.getOrElse { cause ->
                // A parser's message goes on to quote its input, which here holds tokens.
                val reason = cause.toString().substringBefore('\n')
                throw call.failure(Fault(HttpException.Kind.AUTH, "No token could be fetched: $reason", cause))
            }
        }
    }

    companion object {
        /** One for a challenge, and one for a nonce that went stale just then. */
        private const val MAX_FOLLOW_UPS = 2

        /** Fetches a token that is missing, for a call that is about to take its slot ahead of the chain. */
        suspend fun prepare(call: Call) {
            authFor(call.request)?.takeIf { it is BearerAuth || it is ClientCredentials }
                ?.credentialsFor(call.request, CallWaits(call))
        }

        private fun authFor(request: Request): Auth? {
            val url = request.url
            val auth = request.options.credentials[url.origin] ?: if (url.hasUserInfo) UrlAuth else null
            // RFC 9110 §9.3.8: the answer to a TRACE would disclose them.
            return auth?.takeIf { request.leavesOpen("Authorization") && request.method != "TRACE" }
        }
    }

    private object UrlAuth : Auth() {
        override suspend fun credentialsFor(request: Request, waits: AuthWaits) =
            basicCredentials(request.url.username, request.url.password)
    }
}
