package dev.berth.soak

import dev.berth.ClientSettings
import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.message.DIRECT
import dev.berth.message.HttpVersion
import dev.berth.testing.TestCa
import kotlin.time.Duration

/** The kinds of connection that the soak's calls take. */
internal enum class Way(val version: HttpVersion, val isSecure: Boolean, private val depth: Int = 1) {
    HTTP_1(HttpVersion.HTTP_1_1, isSecure = false),
    HTTP_1_TLS(HttpVersion.HTTP_1_1, isSecure = true),
    PIPELINED(HttpVersion.HTTP_1_1, isSecure = false, depth = 16),
    PIPELINED_TLS(HttpVersion.HTTP_1_1, isSecure = true, depth = 4),
    HTTP_2(HttpVersion.HTTP_2, isSecure = false),
    HTTP_2_TLS(HttpVersion.HTTP_2, isSecure = true),
    ;

    fun configure(settings: ClientSettings) {
        settings.maxVersion = version
        settings.pipelineDepth = depth
        settings.http2PriorKnowledge = this == HTTP_2
    }

    fun origin(port: Int, host: String = "127.0.0.1"): String = "${if (isSecure) "https" else "http"}://$host:$port"
}

internal fun wayOf(number: Int): Way = Way.entries[number % Way.entries.size]

/** A client with no timeouts, which would pass a hang off as a slow server, and no proxy. */
internal fun patientClient(configure: PoolSettings.() -> Unit): HttpClient = HttpClient {
    // More than the cores of a small machine, so that calls and connections change threads.
    engineThreads = 3
    tls { trustPem(TestCa.DEFAULT.certificatePem) }
    proxy = DIRECT
    timeout = Duration.INFINITE
    connectTimeout = Duration.INFINITE
    readTimeout = Duration.INFINITE
    writeTimeout = Duration.INFINITE
    configure()
}

internal fun HttpClient.forEachWay(): Map<Way, HttpClient> = Way.entries.associateWith { derive(it::configure) }
