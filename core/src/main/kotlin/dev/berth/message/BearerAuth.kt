@file:JvmName("BearerAuths")

package dev.berth.message

import dev.berth.internal.auth.AuthWaits
import dev.berth.internal.auth.Credentials
import dev.berth.internal.auth.Token
import dev.berth.internal.auth.TokenRenewal
import dev.berth.internal.auth.bearerCredentials
import kotlinx.coroutines.plus

/** Gets a new bearer token. */
public fun interface TokenSource {
    /** A token to use from now on. It may make calls with the same client; those go without the token. */
    public suspend fun fetch(): String
}

/**
 * A bearer token (RFC 6750). With a [TokenSource], a 401 gets a new token and one more try. However many calls meet
 * that 401, the source runs once, and finishes even if they are cancelled. It has 60 s.
 */
public class BearerAuth internal constructor(source: TokenSource?, token: String?) : Auth() {
    private val renewal = TokenRenewal(
        token?.let(::bearerCredentials),
        source?.let { { Token(bearerCredentials(source.fetch())) } },
    )

    /** A token that never changes. */
    public constructor(token: String) : this(null, token)

    @JvmSynthetic
    override suspend fun credentialsFor(request: Request, waits: AuthWaits): Credentials? = renewal.current(waits)

    @JvmSynthetic
    override fun refused(response: ResponseHead, sent: Credentials?, isFirstTry: Boolean): Auth? =
        takeIf { sent != null && isFirstTry && renewal.expire(sent) }
}

/** A bearer token that [source] renews. It starts as [token], or if that is null, as one from [source]. */
@JvmName("renewing")
public fun BearerAuth(token: String? = null, source: TokenSource): BearerAuth = BearerAuth(source, token)

/** Marks the context elements that a token source takes over from its call, such as the Java module's executor. */
@PublishedApi
internal interface InheritedContext
