package dev.berth.internal.auth

import dev.berth.internal.http.requireFieldValue
import dev.berth.internal.time.Clock
import dev.berth.message.Request
import dev.berth.message.Response
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Deferred
import kotlinx.serialization.encodeToString
import java.util.Base64

internal fun basicCredentials(username: String, password: String): Credentials =
    Credentials("Basic " + Base64.getEncoder().encodeToString("$username:$password".toByteArray()))

/** The value of an `Authorization` header. */
internal class Credentials(val header: String)

/** How credentials wait for user code without holding up a call for longer than its timeout. */
internal interface AuthWaits {
    /** For work that must outlive the call that started it. It ends with the client. */
    val scope: CoroutineScope

    val clock: Clock

    /** Makes a call of its own with the same client. */
    suspend fun send(request: Request): Response

    /** Fails with the call's own error if the deadline passes, or if [outcome] fails. */
    suspend fun <T> await(outcome: Deferred<Result<T>>): T
}

/** Trimmed, since a token that was read from a file ends with a line break. */
internal fun bearerCredentials(token: String): Credentials {
    val header = "Bearer ${token.removePrefix("\uFEFF").trim()}"
    require(token.isNotBlank()) { "The bearer token is empty" }
    requireFieldValue("Authorization", header)
    return Credentials(header)
}
