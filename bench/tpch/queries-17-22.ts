import { avg, count, sum } from 'relam';
import { discounted, question, within } from './question.js';

export const q17 = question({
  sql: `SELECT sum(l_extendedprice) / 7.0 AS avg_yearly FROM lineitem, part
    WHERE p_partkey = l_partkey AND p_brand = 'Brand#23' AND p_container = 'MED BOX'
      AND l_quantity < (SELECT 0.2 * avg(l_quantity) FROM lineitem WHERE l_partkey = p_partkey)`,
  query: ({ lineitem, part }) =>
    lineitem
      .join(part, { l_partkey: 'p_partkey' })
      .restrict((r) => r.p_brand.eq('Brand#23').and(r.p_container.eq('MED BOX')))
      .join(lineitem.summarize(['l_partkey'], (l) => ({ usual: avg(l.l_quantity) })))
      .restrict((r) => r.l_quantity.lt(r.usual.mul(0.2)))
      .summarize([], (r) => ({ price: sum(r.l_extendedprice) }))
      .extend((r) => ({ avg_yearly: r.price.div(7) }))
      .project('avg_yearly'),
});

export const q18 = question({
  sql: `SELECT c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice, sum(l_quantity) AS quantity
    FROM customer, orders, lineitem
    WHERE o_orderkey IN (SELECT l_orderkey FROM lineitem GROUP BY l_orderkey HAVING sum(l_quantity) > 300)
      AND c_custkey = o_custkey AND o_orderkey = l_orderkey
    GROUP BY c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice ORDER BY o_totalprice DESC, o_orderdate LIMIT 100`,
  query({ customer, orders, lineitem }) {
    const large = lineitem
      .summarize(['l_orderkey'], (l) => ({ units: sum(l.l_quantity) }))
      .restrict((r) => r.units.gt(300));
    return customer
      .join(orders, { c_custkey: 'o_custkey' })
      .join(lineitem, { o_orderkey: 'l_orderkey' })
      .semiJoin(large, { o_orderkey: 'l_orderkey' })
      .summarize(['c_name', 'c_custkey', 'o_orderkey', 'o_orderdate', 'o_totalprice'], (r) => ({
        quantity: sum(r.l_quantity),
      }))
      .orderBy((r) => [r.o_totalprice.desc(), r.o_orderdate])
      .limit(100);
  },
});

const OFFERS = [
  { brand: 'Brand#12', containers: ['SM CASE', 'SM BOX', 'SM PACK', 'SM PKG'], least: 1, size: 5 },
  { brand: 'Brand#23', containers: ['MED BAG', 'MED BOX', 'MED PKG', 'MED PACK'], least: 10, size: 10 },
  { brand: 'Brand#34', containers: ['LG CASE', 'LG BOX', 'LG PACK', 'LG PKG'], least: 20, size: 15 },
];

// The SQL repeats the join's equality in each branch of the OR. A join in relam states it once.
export const q19 = question({
  sql: `SELECT sum(l_extendedprice * (1 - l_discount)) AS revenue FROM lineitem, part WHERE ${OFFERS.map(
    ({ brand, containers, least, size }) => `(p_partkey = l_partkey AND p_brand = '${brand}'
      AND p_container IN ('${containers.join("', '")}') AND l_quantity >= ${least} AND l_quantity <= ${least + 10}
      AND p_size BETWEEN 1 AND ${size} AND l_shipmode IN ('AIR', 'AIR REG') AND l_shipinstruct = 'DELIVER IN PERSON')`,
  ).join(' OR ')}`,
  query: ({ lineitem, part }) =>
    lineitem
      .join(part, { l_partkey: 'p_partkey' })
      .restrict((r) =>
        OFFERS.map(({ brand, containers, least, size }) =>
          r.p_brand
            .eq(brand)
            .and(
              r.p_container.in(containers),
              r.l_quantity.between(least, least + 10),
              r.p_size.between(1, size),
              r.l_shipmode.in(['AIR', 'AIR REG']),
              r.l_shipinstruct.eq('DELIVER IN PERSON'),
            ),
        ).reduce((a, b) => a.or(b)),
      )
      .summarize([], (r) => ({ revenue: sum(discounted(r)) })),
});

export const q20 = question({
  sql: `SELECT s_name, s_address FROM supplier, nation
    WHERE s_suppkey IN (SELECT ps_suppkey FROM partsupp
        WHERE ps_partkey IN (SELECT p_partkey FROM part WHERE p_name LIKE 'forest%')
          AND ps_availqty > (SELECT 0.5 * sum(l_quantity) FROM lineitem WHERE l_partkey = ps_partkey
            AND l_suppkey = ps_suppkey AND l_shipdate >= '1994-01-01' AND l_shipdate < '1995-01-01'))
      AND s_nationkey = n_nationkey AND n_name = 'CANADA'
    ORDER BY s_name`,
  query({ supplier, nation, partsupp, part, lineitem }) {
    const shipped = lineitem
      .restrict((l) => within(l.l_shipdate, '1994-01-01', '1995-01-01'))
      .summarize(['l_partkey', 'l_suppkey'], (l) => ({ units: sum(l.l_quantity) }));
    const excess = partsupp
      .semiJoin(
        part.restrict((p) => p.p_name.startsWith('forest')),
        { ps_partkey: 'p_partkey' },
      )
      .join(shipped, { ps_partkey: 'l_partkey', ps_suppkey: 'l_suppkey' })
      .restrict((r) => r.ps_availqty.gt(r.units.mul(0.5)));
    return supplier
      .join(nation, { s_nationkey: 'n_nationkey' })
      .semiJoin(excess, { s_suppkey: 'ps_suppkey' })
      .restrict((r) => r.n_name.eq('CANADA'))
      .project('s_name', 's_address')
      .orderBy('s_name');
  },
});

export const q21 = question({
  sql: `SELECT s_name, count(*) AS numwait FROM supplier, lineitem l1, orders, nation
    WHERE s_suppkey = l1.l_suppkey AND o_orderkey = l1.l_orderkey AND o_orderstatus = 'F' AND l1.l_receiptdate > l1.l_commitdate
      AND EXISTS (SELECT * FROM lineitem l2 WHERE l2.l_orderkey = l1.l_orderkey AND l2.l_suppkey <> l1.l_suppkey)
      AND NOT EXISTS (SELECT * FROM lineitem l3 WHERE l3.l_orderkey = l1.l_orderkey AND l3.l_suppkey <> l1.l_suppkey
        AND l3.l_receiptdate > l3.l_commitdate)
      AND s_nationkey = n_nationkey AND n_name = 'SAUDI ARABIA'
    GROUP BY s_name ORDER BY numwait DESC, s_name LIMIT 100`,
  query: ({ supplier, lineitem, orders, nation }) =>
    supplier
      .join(lineitem, { s_suppkey: 'l_suppkey' })
      .join(orders, { l_orderkey: 'o_orderkey' })
      .join(nation, { s_nationkey: 'n_nationkey' })
      .restrict((r) => r.o_orderstatus.eq('F').and(r.l_receiptdate.gt(r.l_commitdate), r.n_name.eq('SAUDI ARABIA')))
      .semiJoin(lineitem, (l1, l2) => l2.l_orderkey.eq(l1.l_orderkey).and(l2.l_suppkey.ne(l1.l_suppkey)))
      .antiJoin(lineitem, (l1, l3) =>
        l3.l_orderkey.eq(l1.l_orderkey).and(l3.l_suppkey.ne(l1.l_suppkey), l3.l_receiptdate.gt(l3.l_commitdate)),
      )
      .summarize(['s_name'], () => ({ numwait: count() }))
      .orderBy((r) => [r.numwait.desc(), r.s_name])
      .limit(100),
});

const CODES = ['13', '31', '23', '29', '30', '18', '17'];

// Workaround: the first two digits come from a join with a relation of all pairs of digits.
export const q22 = question({
  sql: `SELECT cntrycode, count(*) AS numcust, sum(c_acctbal) AS totacctbal FROM (
      SELECT substr(c_phone, 1, 2) AS cntrycode, c_acctbal FROM customer
      WHERE substr(c_phone, 1, 2) IN ('${CODES.join("', '")}')
        AND c_acctbal > (SELECT avg(c_acctbal) FROM customer
          WHERE c_acctbal > 0 AND substr(c_phone, 1, 2) IN ('${CODES.join("', '")}'))
        AND NOT EXISTS (SELECT * FROM orders WHERE o_custkey = c_custkey)) AS custsale
    GROUP BY cntrycode ORDER BY cntrycode`,
  query({ customer, orders, prefixes }) {
    const coded = customer.join(
      prefixes.restrict((p) => p.cntrycode.in(CODES)),
      (c, p) => c.c_phone.startsWith(p.cntrycode),
    );
    const usual = coded.restrict((c) => c.c_acctbal.gt(0)).summarize([], (c) => ({ usual: avg(c.c_acctbal) }));
    return coded
      .semiJoin(usual, (c, all) => c.c_acctbal.gt(all.usual))
      .antiJoin(orders, { c_custkey: 'o_custkey' })
      .summarize(['cntrycode'], (c) => ({ numcust: count(), totacctbal: sum(c.c_acctbal) }))
      .orderBy('cntrycode');
  },
});
