package dev.berth.libraries

import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import okhttp3.HttpUrl.Companion.toHttpUrl
import okhttp3.Request
import okhttp3.dnsoverhttps.DnsOverHttps
import okio.Buffer
import org.eclipse.jetty.io.Content
import java.net.UnknownHostException
import java.nio.ByteBuffer
import java.util.Base64
import org.eclipse.jetty.server.Request as JettyRequest

private const val HEADER_SIZE = 12
private const val TYPE_A = 1

/** An RFC 8484 server that knows `found.test` alone, at the loopback address. */
private fun dnsServer() = JettyServer(TLS_WITH_HTTP_2) { request, response, callback ->
    if (request.httpURI.path != "/dns-query") return@JettyServer false
    val query = JettyRequest.extractQueryParameters(request).getValue("dns")?.let(Base64.getUrlDecoder()::decode)
        ?: Content.Source.asInputStream(request).readAllBytes()
    response.headers.put("Content-Type", "application/dns-message")
    response.write(true, ByteBuffer.wrap(answer(query)), callback)
    true
}

/** RFC 1035, section 4.1. */
private fun answer(query: ByteArray): ByteArray {
    val question = Buffer().write(query).apply { skip(HEADER_SIZE.toLong()) }
    val name = question.readByteString(question.indexOf(0) + 1)
    val type = question.readShort().toInt()
    val isKnown = name.utf8() == "\u0005found\u0004test\u0000"
    val hasAddress = isKnown && type == TYPE_A
    return Buffer().apply {
        write(query, 0, 2).writeShort(if (isKnown) 0x8180 else 0x8183)
        writeShort(1).writeShort(if (hasAddress) 1 else 0).writeInt(0)
        write(name).writeShort(type).writeShort(1)
        if (hasAddress) {
            write(name).writeShort(type).writeShort(1)
            writeInt(60).writeShort(4).write(IPV4_LOOPBACK.address)
        }
    }.readByteArray()
}

/** The library gives its copy of the client a `Dns` of its own, the only one that knows `dns.test`. */
private fun App.resolver(server: JettyServer, post: Boolean = false) = DnsOverHttps.Builder()
    .client(client)
    .url(server.tlsUrl("/dns-query", "dns.test").toHttpUrl())
    .bootstrapDnsHosts(IPV4_LOOPBACK)
    .post(post)
    .build()

class DnsOverHttpsSpec :
    FunSpec({
        for (method in listOf("GET", "POST")) {
            onBoth("a name is found by $method, and an unknown one is not") {
                dnsServer().use { server ->
                    val dns = resolver(server, post = method == "POST")
                    dns.lookup("found.test") shouldBe listOf(IPV4_LOOPBACK)
                    shouldThrow<UnknownHostException> { dns.lookup("missing.test") }
                    hops.toSet() shouldBe setOf("$method /dns-query 200")
                }
            }
        }

        onBoth("a client resolves its hosts through calls of its own") {
            dnsServer().use { server ->
                val resolving = client.newBuilder().dns(resolver(server)).build()
                val request = Request.Builder().url(server.tlsUrl("/", "found.test")).build()
                resolving.newCall(request).execute().use { it.body.string() } shouldBe "hello"
                hops.distinct() shouldBe listOf("GET /dns-query 200", "GET / 200")
            }
        }
    })
