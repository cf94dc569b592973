package dev.berth.recipes.routes

import dev.berth.HttpClient
import dev.berth.message.ProxyServer

fun throughProxy(client: HttpClient, proxyUrl: String, password: String): HttpClient = client.derive {
    proxy = ProxyServer(proxyUrl).withCredentials("app", password).except("localhost, .internal, 10.0.0.0/8")
}
