package dev.berth.internal.chain

import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.headersWithDefaults
import dev.berth.internal.http.Fault
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.message.SigningAuth
import dev.berth.message.StreamedResponse
import dev.berth.message.UnsignedRequest
import kotlinx.coroutines.async
import kotlinx.coroutines.future.await

/** Has a [SigningAuth] sign each attempt. Without one, it is a tail call that allocates nothing. */
internal class Signing(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val signer = request.signer ?: return next.send(call, request)
        return sendSigned(call, request, signer)
    }

    private suspend fun sendSigned(call: Call, request: Request, signer: SigningAuth): StreamedResponse {
        val unsigned = UnsignedRequest(request, headersWithDefaults(request))
        // Detached, so that a signer which blocks cannot keep its call from ending.
        val signing = call.threads.workerScope.async {
            runCatching { unsigned.headers.newBuilder().also { signer.sign(unsigned, it) }.build() }
        }
        val headers = call.withinDeadline(signing::await).getOrElse { cause ->
            val reason = cause.toString().substringBefore('\n')
            throw call.failure(Fault(HttpException.Kind.AUTH, "The request could not be signed: $reason", cause))
        }
        // Nothing may change a signed request.
        call.onLoopback = null
        return next.send(call, request.copy(headers = headers))
    }
}

/** RFC 9110 §9.3.8: the answer to a TRACE would disclose a signature. */
internal val Request.signer: SigningAuth?
    get() = (options.credentials[url.origin] as? SigningAuth)?.takeIf { method != "TRACE" }
