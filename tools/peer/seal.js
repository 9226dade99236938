// The paper's circuit on Microsoft SEAL compiled to WebAssembly: Algorithm 1 for each
// layer, then a quintic. The first line of standard input is the network; each later
// line is an input vector, which is answered with a line of outputs, time and bytes.
//
// Where the paper leaves a choice, the faster one is taken: weights are encoded once,
// every rotation is by one slot, and nothing is compressed.
import { createInterface } from 'node:readline'
import SEAL from 'node-seal'

// Depth 8 does not fit the paper's N = 8192 at 128-bit security.
const degree = 16384
const modulusBits = [50, 40, 40, 40, 40, 40, 40, 40, 40, 50]
const scale = 2 ** 40
const slots = degree / 2

const seal = await SEAL()
const uncompressed = seal.ComprModeType.none
const parameters = new seal.EncryptionParameters(seal.SchemeType.ckks)
parameters.setPolyModulusDegree(degree)
parameters.setCoeffModulus(seal.CoeffModulus.Create(degree, Int32Array.from(modulusBits)))
const context = new seal.SEALContext(parameters, true, seal.SecLevelType.tc128)
const generator = new seal.KeyGenerator(context)
const relinKeys = generator.createRelinKeys()
const galoisKeys = generator.createGaloisKeysWithSteps(Int32Array.of(1))
const encryptor = new seal.Encryptor(context, generator.createPublicKey())
const decryptor = new seal.Decryptor(context, generator.secretKey())
const encoder = new seal.CKKSEncoder(context)
const evaluator = new seal.Evaluator(context)
const keyBytes = relinKeys.saveToArray(uncompressed).length + galoisKeys.saveToArray(uncompressed).length

// WebAssembly objects are not collected, so each step frees its own.
let temporaries = []
function temporary(object) {
  temporaries.push(object)
  return object
}

function encode(valueAt) {
  const plain = new seal.Plaintext()
  encoder.encode(Float64Array.from({ length: slots }, (_, slot) => valueAt(slot)), scale, plain)
  return plain
}

const constants = new Map()
function constant(name, like, valueAt) {
  if (!constants.has(name)) {
    const plain = encode(valueAt)
    evaluator.plainModSwitchToInplace(plain, like.parmsId())
    constants.set(name, plain)
  }
  return constants.get(name)
}

// Each prime is within 1e-5 of the scale. Like TenSEAL, this ignores the difference.
function rescale(cipher) {
  evaluator.rescaleToNextInplace(cipher)
  cipher.setScale(scale)
  return cipher
}

function timesPlain(cipher, plain) {
  const product = temporary(new seal.Ciphertext())
  evaluator.multiplyPlain(cipher, plain, product)
  return product
}

function lowered(cipher, like) {
  const copy = temporary(new seal.Ciphertext())
  evaluator.cipherModSwitchTo(cipher, temporary(like.parmsId()), copy)
  return copy
}

function times(a, b) {
  const product = temporary(new seal.Ciphertext())
  if (a === b) evaluator.square(a, product)
  else evaluator.multiply(a, b, product)
  evaluator.relinearizeInplace(product, relinKeys)
  return rescale(product)
}

// linear is Algorithm 1 on a vector that is repeated over the slots. It spends x.
function linear(name, rows, x) {
  const inputs = rows[0].length - 1
  let sum
  for (let j = 0; j < inputs; j++) {
    if (j > 0) evaluator.rotateVectorInplace(x, 1, galoisKeys)
    const term = timesPlain(x, constant(`${name} diagonal ${j}`, x, (slot) => rows[slot % rows.length][(slot + j) % inputs]))
    if (sum) evaluator.addInplace(sum, term)
    else sum = term
  }
  evaluator.addPlainInplace(rescale(sum), constant(`${name} bias`, sum, (slot) => rows[slot % rows.length][inputs]))
  return sum
}

function quintic(name, activation, x) {
  const square = times(x, x)
  const fourth = times(square, square)
  const scaled = (key, from) => rescale(timesPlain(from, constant(`${name} ${key}`, from, () => activation[key])))
  const low = lowered(x, square)
  const sum = times(scaled('C5', low), fourth)
  evaluator.addInplace(sum, times(scaled('C3', low), lowered(square, fourth)))
  evaluator.addInplace(sum, scaled('C1', lowered(x, fourth)))
  evaluator.addPlainInplace(sum, constant(`${name} C0`, sum, () => activation.C0))
  return sum
}

function overTheWire(cipher) {
  const bytes = cipher.saveToArray(uncompressed)
  const received = temporary(new seal.Ciphertext())
  received.loadFromArray(context, bytes)
  return [received, bytes.length]
}

function step(network, inputs) {
  const start = performance.now()
  const fresh = temporary(new seal.Ciphertext())
  encryptor.encrypt(temporary(encode((slot) => inputs[slot % inputs.length])), fresh)
  let [value, up] = overTheWire(fresh)
  for (const name of ['Hidden', 'Output']) {
    value = quintic(name, network[name].Activation, linear(name, network[name].Rows, value))
  }
  const [reply, down] = overTheWire(value)
  const plain = temporary(new seal.Plaintext())
  decryptor.decrypt(reply, plain)
  const outputs = Array.from(encoder.decodeFloat64(plain).slice(0, network.Output.Rows.length))
  const seconds = (performance.now() - start) / 1000
  temporaries.forEach((object) => object.delete())
  temporaries = []
  return { outputs, seconds, up, down, keys: keyBytes }
}

let network
for await (const line of createInterface({ input: process.stdin })) {
  if (network) console.log(JSON.stringify(step(network, JSON.parse(line))))
  else network = JSON.parse(line)
}
