package dev.berth.android

import android.security.net.config.ConfigNetworkSecurityPolicy
import dev.berth.HttpClient
import dev.berth.android.jvm.RemoteServer
import dev.berth.futures.FutureClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.testing.shouldFail
import dev.berth.transport.Dns
import dev.berth.websocket.webSocket
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeInstanceOf
import libcore.net.NetworkSecurityPolicy
import org.junit.After
import org.junit.Rule
import org.junit.Test
import org.junit.runner.RunWith
import org.robolectric.annotation.Config
import org.robolectric.annotation.ConscryptMode
import java.util.concurrent.CopyOnWriteArrayList

private const val FORBIDDEN = "closed.berth.test"
private const val PERMITTED = "open.berth.test"

@RunWith(OnAndroid::class)
@Config(sdk = [26, 35])
@ConscryptMode(ConscryptMode.Mode.ON)
class CleartextTest {
    @get:Rule
    val config = SecurityConfig(
        """
        <network-security-config>
            <base-config cleartextTrafficPermitted="false"/>
            <domain-config cleartextTrafficPermitted="true">
                <domain includeSubdomains="true">$PERMITTED</domain>
                <domain-config cleartextTrafficPermitted="false">
                    <domain>bank.$PERMITTED</domain>
                </domain-config>
            </domain-config>
        </network-security-config>
        """,
    )

    private val server = ScriptedServer.answering { request ->
        val next = request.target.substringAfter("?to=", "")
        if (next.isEmpty()) respond(200, "hello") else respond(302, "", "Location: $next")
    }
    private val lookups = CopyOnWriteArrayList<String>()
    private val client = HttpClient {
        dns = Dns { host -> listOf(IPV4_LOOPBACK).also { lookups += host } }
        tls { trustPem(RemoteServer.rootPem) }
    }

    @After
    fun stop() = server.use { client.close() }

    @Test
    fun `the policy is the one that Android makes of a configuration`() {
        NetworkSecurityPolicy.getInstance().shouldBeInstanceOf<ConfigNetworkSecurityPolicy>()
    }

    @Test
    fun `a forbidden host is refused before any lookup or connection`() = offMainThread {
        for (host in listOf(FORBIDDEN, "bank.$PERMITTED", "BANK.$PERMITTED.", server.host)) {
            val url = server.url(host = host)
            shouldBeRefused { client.get(url) }
            shouldBeRefused { client.get(url) { proxy = ProxyServer(server.url(host = PERMITTED)) } }
            shouldBeRefused { client.webSocket(url.replace("http", "ws")) { } }
        }
        lookups shouldBe emptyList()
        server.accepted shouldBe 0
    }

    @Test
    fun `Java is refused too`() {
        FutureClient.builder().build().use { futures -> shouldBeRefused { futures.execute(Request(server.url())) } }
        server.accepted shouldBe 0
    }

    @Test
    fun `a redirect to a forbidden host is not followed`() = offMainThread {
        shouldBeRefused { client.get(server.url("/?to=${server.url(host = FORBIDDEN)}", PERMITTED)) }
        lookups shouldBe listOf(PERMITTED)
        server.requests.size shouldBe 1
        server.accepted shouldBe 1
    }

    @Test
    fun `a permitted host and its subdomains are reached`() = offMainThread {
        client.get(server.url("/?to=${server.url(host = "www.$PERMITTED")}", PERMITTED)).text() shouldBe "hello"
        client.webSocket(RemoteServer.echoUrl(PERMITTED)) {
            send("hi")
            receive()?.text()
        } shouldBe "hi"
    }

    @Test
    fun `a forbidden host is reached over TLS`() = offMainThread {
        client.get(RemoteServer.tlsUrl(host = FORBIDDEN)).text() shouldBe "hello"
    }

    private inline fun shouldBeRefused(call: () -> Unit) {
        shouldFail(Kind.INVALID_REQUEST, "network security", call)
    }
}
