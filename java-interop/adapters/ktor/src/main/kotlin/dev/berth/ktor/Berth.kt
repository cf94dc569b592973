package dev.berth.ktor

import dev.berth.HttpClient
import io.ktor.client.engine.HttpClientEngine
import io.ktor.client.engine.HttpClientEngineConfig
import io.ktor.client.engine.HttpClientEngineFactory

/**
 * Runs a Ktor client on Berth: `HttpClient(Berth)`. Redirects and content codings are left to Ktor's plugins.
 *
 * It must be named. It has no service entry, so that it never displaces the engine that a plain `HttpClient()` finds.
 */
public object Berth : HttpClientEngineFactory<BerthConfig> {
    override fun create(block: BerthConfig.() -> Unit): HttpClientEngine = BerthEngine(BerthConfig().apply(block))

    override fun toString(): String = "Berth"
}

/** The settings of `engine { }`. Ktor's own [proxy], [pipelining] and [dispatcher] apply too. */
public class BerthConfig internal constructor() : HttpClientEngineConfig() {
    /**
     * The client whose pool and settings the calls use. The engine never closes it. Default: the engine makes one,
     * and closes it once the Ktor client is closed and its calls have ended.
     */
    public var client: HttpClient? = null
}
