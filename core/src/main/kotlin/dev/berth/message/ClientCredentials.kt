package dev.berth.message

import dev.berth.internal.auth.AuthWaits
import dev.berth.internal.auth.Credentials
import dev.berth.internal.auth.TokenRenewal
import dev.berth.internal.auth.basicCredentials
import dev.berth.internal.auth.tokenIn

/**
 * A bearer token from OAuth 2's client credentials grant (RFC 6749 §4.4). It is fetched from `tokenUrl` by the client
 * whose call needs it, once for all calls, and again shortly before it expires or after a 401.
 *
 * `parameters` go into the token request's form, such as `scope` or `audience`. The client authenticates with Basic,
 * unless `sendsSecretInBody` is set for a server that wants the form.
 */
public class ClientCredentials @JvmOverloads constructor(
    tokenUrl: String,
    clientId: String,
    clientSecret: String,
    parameters: Map<String, String> = emptyMap(),
    sendsSecretInBody: Boolean = false,
) : Auth() {
    private val tokenRequest = Request(tokenUrl, "POST") {
        val login = mapOf("client_id" to clientId, "client_secret" to clientSecret).filter { sendsSecretInBody }
        form { (mapOf("grant_type" to "client_credentials") + parameters + login).forEach { field(it.key, it.value) } }
        header("Accept", "application/json")
        // RFC 6749 §2.3.1.
        val basic = basicCredentials(formEncode(clientId), formEncode(clientSecret))
        if (sendsSecretInBody) removeHeader("Authorization") else header("Authorization", basic.header)
        // A second token does no harm, but a redirect would take the secret elsewhere.
        safeToRepeat = true
        followRedirects = false
        maxBodyBytes = 1L shl 20
    }
    private val renewal = TokenRenewal(null) { waits -> tokenIn(waits.send(tokenRequest)) }

    @JvmSynthetic
    override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials? = renewal.current(waits)

    @JvmSynthetic
    override fun refused(response: ResponseHead, sent: Credentials?, isFirstTry: Boolean): Auth? =
        takeIf { sent != null && isFirstTry && renewal.expire(sent) }
}
