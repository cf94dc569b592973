package dev.berth.recipes.trust

import dev.berth.HttpClient
import dev.berth.transport.Dns
import java.net.InetAddress
import java.nio.file.Path

fun mutualTls(client: HttpClient, roots: Path, chain: Path, key: Path): HttpClient = client.derive {
    tls {
        trust(roots)
        clientCertificate(chain, key)
    }
}

fun withHosts(client: HttpClient, hosts: Map<String, InetAddress>): HttpClient = client.derive {
    val others = dns
    dns = Dns { host -> hosts[host]?.let(::listOf) ?: others.resolve(host) }
}
