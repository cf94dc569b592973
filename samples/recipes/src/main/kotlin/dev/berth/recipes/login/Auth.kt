package dev.berth.recipes.login

import dev.berth.HttpClient
import dev.berth.message.BasicAuth
import dev.berth.message.BearerAuth
import dev.berth.message.Response

suspend fun getAs(client: HttpClient, url: String, name: String, password: String): Response =
    client.get(url) { auth(BasicAuth(name, password)) }

fun apiClient(origin: String, secret: String): HttpClient {
    lateinit var client: HttpClient
    val token = BearerAuth {
        client.post("$origin/token") { form { field("secret", secret) } }.ensureSuccess().text()
    }
    client = HttpClient { auth(origin, token) }
    return client
}
