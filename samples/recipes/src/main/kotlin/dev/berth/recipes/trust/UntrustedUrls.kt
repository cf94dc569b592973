package dev.berth.recipes.trust

import dev.berth.HttpClient
import dev.berth.message.DIRECT
import dev.berth.message.ProxyServer
import dev.berth.transport.AddressFilter
import kotlin.time.Duration.Companion.seconds

fun forUntrustedUrls(client: HttpClient): HttpClient = client.derive {
    addressFilter = AddressFilter.PUBLIC_ONLY
    proxy = DIRECT
    timeout = 10.seconds
    maxBodyBytes = 1_000_000
}

fun throughEgressProxy(client: HttpClient, egress: ProxyServer): HttpClient = client.derive {
    addressFilter = AddressFilter.PUBLIC_ONLY
    proxy = egress
    trustProxy(egress)
}
